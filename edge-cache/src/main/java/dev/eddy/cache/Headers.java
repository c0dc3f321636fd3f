package dev.eddy.cache;

import dev.eddy.cache.proto.RecordProto;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** HTTP header fields, in order, immutable. Names are matched without regard to letter case. */
public record Headers(List<Field> fields) {
  public static final Headers NONE = new Headers(List.of());

  /** One field. Nothing that could end a line gets in, whoever sent it (RFC 9110, section 5). */
  public record Field(String name, String value) {
    public Field {
      if (!isValid(name, value)) {
        throw new IllegalArgumentException("not a valid HTTP header field");
      }
    }

    public static boolean isValid(String name, String value) {
      for (int i = 0; i < name.length(); i++) {
        char c = name.charAt(i);
        if (c <= ' ' || c >= 0x7f || (!isUsual(c) && "\"(),/:;<=>?@[\\]{}".indexOf(c) >= 0)) {
          return false;
        }
      }
      for (int i = 0; i < value.length(); i++) {
        char c = value.charAt(i);
        boolean leadingSpace = i == 0 && c <= ' ';
        if (leadingSpace || (c < ' ' && c != '\t') || c == 0x7f || c > 0xff) {
          return false;
        }
      }
      return !name.isEmpty();
    }

    private static boolean isUsual(char c) {
      return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '-';
    }
  }

  public Headers {
    fields = List.copyOf(fields);
  }

  /** From names and values in turn. */
  public static Headers of(String... namesAndValues) {
    List<Field> fields = new ArrayList<>();
    for (int i = 0; i < namesAndValues.length; i += 2) {
      fields.add(new Field(namesAndValues[i], namesAndValues[i + 1]));
    }
    return new Headers(fields);
  }

  /** The valid ones among these fields; HTTP/2's pseudo-headers are not. */
  public static Headers copyOf(Iterable<Map.Entry<String, String>> entries) {
    List<Field> fields = new ArrayList<>();
    for (Map.Entry<String, String> entry : entries) {
      if (Field.isValid(entry.getKey(), entry.getValue())) {
        fields.add(new Field(entry.getKey(), entry.getValue()));
      }
    }
    return new Headers(fields);
  }

  /** Every value of this name, joined by commas, or null if there is none. */
  public @Nullable String get(String name) {
    String joined = null;
    for (Field field : fields) {
      if (field.name.equalsIgnoreCase(name)) {
        joined = joined == null ? field.value : joined + ", " + field.value;
      }
    }
    return joined;
  }

  public boolean has(String name) {
    return get(name) != null;
  }

  /** The members of a comma-separated list of tokens such as {@code Vary}, in lower case. */
  public List<String> tokens(String name) {
    String value = get(name);
    return value == null ? List.of() : split(value);
  }

  static List<String> split(String value) {
    List<String> tokens = new ArrayList<>();
    for (String token : value.split(",", -1)) {
      if (!token.isBlank()) {
        tokens.add(token.strip().toLowerCase(Locale.ROOT));
      }
    }
    return tokens;
  }

  /** With this as the name's only value. */
  public Headers with(String name, String value) {
    return updatedBy(of(name, value));
  }

  /** With the other's fields in place of those of the same names. */
  public Headers updatedBy(Headers other) {
    List<Field> merged = new ArrayList<>(keep(name -> !other.has(name)).fields);
    merged.addAll(other.fields);
    return new Headers(merged);
  }

  /** With this name among those of {@code Vary}. */
  public Headers varyingBy(String name) {
    String vary = get("Vary");
    return tokens("Vary").contains(name.toLowerCase(Locale.ROOT))
        ? this
        : with("Vary", vary == null ? name : vary + ", " + name);
  }

  public Headers without(String name) {
    return keep(other -> !other.equalsIgnoreCase(name));
  }

  /** Only the fields whose names, in lower case, pass. */
  public Headers keep(Predicate<String> lowerCaseName) {
    List<Field> kept = new ArrayList<>(fields.size());
    for (Field field : fields) {
      if (lowerCaseName.test(field.name.toLowerCase(Locale.ROOT))) {
        kept.add(field);
      }
    }
    return new Headers(kept);
  }

  public List<RecordProto.Header> toProto() {
    return fields.stream()
        .map(f -> RecordProto.Header.newBuilder().setName(f.name).setValue(f.value).build())
        .toList();
  }

  /** An invalid field is an {@link IllegalArgumentException}. */
  public static Headers fromProto(List<RecordProto.Header> fields) {
    return fields.isEmpty()
        ? NONE
        : new Headers(fields.stream().map(f -> new Field(f.getName(), f.getValue())).toList());
  }
}
