package dev.eddy.hls.internal.dash;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** An element, by its local name, and where it stands in the text. */
final class XmlElement {
  final String name;
  final @Nullable XmlElement parent;

  /** By local name. */
  final Map<String, String> attributes = new HashMap<>(4);

  final List<XmlElement> children = new ArrayList<>(0);
  final StringBuilder text = new StringBuilder(0);

  /**
   * Of a {@code SegmentTimeline}, whose entries are too many to be elements: each one's t, d and r.
   */
  long[] entries = {};

  /** Where its start tag begins and ends, and where its end tag does. */
  int start;

  int contentStart;
  int contentEnd;
  int end;

  XmlElement(String name, @Nullable XmlElement parent) {
    this.name = name;
    this.parent = parent;
  }

  List<XmlElement> all(String childName) {
    return children.stream().filter(child -> child.name.equals(childName)).toList();
  }

  @Nullable XmlElement first(String childName) {
    return children.stream().filter(child -> child.name.equals(childName)).findFirst().orElse(null);
  }

  /** Empty if it is absent. */
  String attribute(String attributeName) {
    return attributes.getOrDefault(attributeName, "").strip();
  }

  String content() {
    return text.toString().strip();
  }
}
