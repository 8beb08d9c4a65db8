import { textOf } from "../bytes.js";
import type { FieldType } from "../types.js";
import type { Filter } from "./filter.js";
import { BooleanKey, booleanKey, compareKeys, floatKey, type Key, keyOf, NumberKey, TextKey, TimeKey } from "./key.js";

/** The filter as it applies to fields of known types, unless it names another field or a type rules a test out. */
export function typed(filter: Filter, typeOf: (name: string) => FieldType | undefined): Filter | undefined {
  const { parts, field, key } = filter;
  if (parts) {
    const fitting = parts.flatMap((part) => typed(part, typeOf) ?? []);
    return fitting.length === parts.length ? { ...filter, parts: fitting } : undefined;
  }
  if (field === undefined) return filter;
  const type = typeOf(field);
  if (!type) return undefined;
  if (!key) return filter;
  const fitting = keyFor(type, key, !!(filter.pattern || filter.folded));
  return fitting && { ...filter, key: fitting };
}

/** The value of a test, as a field of a type is compared with it. GDAL writes times as text, and booleans as 0 and 1. */
function keyFor(type: FieldType, key: Key, asText: boolean): Key | undefined {
  const only = (kind: number): Key | undefined => (key[0] === kind ? key : undefined);
  switch (type) {
    case "mixed":
    case "null":
      return key;
    case "text":
      return only(TextKey);
    case "integer":
    case "number":
      return only(NumberKey);
    case "boolean": {
      const bit = [0, 1].find((value) => compareKeys(key, floatKey(value)) === 0);
      return bit === undefined ? only(BooleanKey) : booleanKey(bit === 1);
    }
    case "date":
    case "date-time":
      if (asText) return key;
      if (key[0] !== TextKey) return only(TimeKey);
      // GDAL ends a date with a T.
      return keyOf(TimeKey, textOf(key.subarray(1)).replace(/T$/, "T00:00"));
    default:
      return undefined;
  }
}
