// What several marketplaces' default templates share.

export const VERSION_FIELD = `{% field "Version" %}
{% if version.label and previous.label and previous.label != version.label %}
{{ previous.label }} → **{{ version.label }}**
{% else %}
{{ version.label }}
{% endif %}
{% endfield %}`;

export const BUYER_FIELDS = `{% if staff %}
{% field "Buyer" %}[{{ buyer.name }}]({{ buyer.url }}){% endfield %}
{% field "Discord" %}{{ buyer.member }}{% endfield %}
{% endif %}`;

export const SIZE_CHANGE = "{% if version.size_change %} ({{ version.size_change }}){% endif %}";
