/** A marketplace gave no usable answer. It is never a verdict on a buyer, so it must grant and remove nothing. */
export interface Unknown {
  status: "unknown";
  /** Never holds a key or a secret. */
  reason: string;
  code?: "bad-product";
}
