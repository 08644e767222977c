/** The roles of a member who was erased stay known under a hash, in case another bot gives one back. */
export function rolesOfErasedMembers(): string[] {
  return [
    `create table erased_roles (shop_id text not null, member_hash text not null, role_id text not null,
      primary key (shop_id, member_hash, role_id))`,
  ];
}
