package dev.eddy.hls.internal.dash;

import dev.eddy.hls.internal.listing.UnreadableException;
import java.io.StringReader;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.MissingResourceException;
import java.util.stream.LongStream;
import javax.xml.stream.Location;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;

/**
 * Reads XML with the JDK's parser, with DTDs and entities off. That parser does not say exactly
 * where a tag stands, so the tags that it reports are found again in the text.
 */
final class XmlReader {
  static final int MAX_ELEMENTS = 50_000;
  static final int MAX_ENTRIES = 500_000;
  static final int MAX_DEPTH = 32;

  /** Stands for an entry's absent {@code t}. */
  static final long NO_TIME = -1;

  /**
   * One character for each byte, so that any encoding that extends ASCII comes out as it went in.
   */
  private final String text;

  private int at;
  private int elements;
  private int entries;
  private LongStream.Builder timeline = LongStream.builder();

  private XmlReader(String text) {
    this.text = text;
  }

  static XmlElement read(String text) throws UnreadableException {
    XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
    // Packagers use prefixes that they have not declared, and players take them.
    factory.setProperty(XMLInputFactory.IS_NAMESPACE_AWARE, false);
    try {
      StringReader from = new StringReader(text.substring(Math.max(0, text.indexOf('<'))));
      return new XmlReader(text).read(factory.createXMLStreamReader(from));
    } catch (XMLStreamException | MissingResourceException malformed) {
      Location where =
          malformed instanceof XMLStreamException located ? located.getLocation() : null;
      throw new UnreadableException(
          "it is not well-formed XML"
              + (where == null ? "" : ", at line " + where.getLineNumber()));
    }
  }

  private XmlElement read(XMLStreamReader xml) throws XMLStreamException, UnreadableException {
    XmlElement document = new XmlElement("", null);
    Deque<XmlElement> open = new ArrayDeque<>(List.of(document));
    while (xml.hasNext()) {
      switch (xml.next()) {
        case XMLStreamConstants.DTD -> throw new UnreadableException("it has a DOCTYPE");
        case XMLStreamConstants.START_ELEMENT -> {
          require(open.size() <= MAX_DEPTH, MAX_DEPTH, "levels");
          open.push(begin(xml, open.element()));
        }
        case XMLStreamConstants.END_ELEMENT -> end(open.pop());
        case XMLStreamConstants.CHARACTERS, XMLStreamConstants.CDATA -> {
          if (!xml.isWhiteSpace()) {
            open.element().text.append(xml.getText());
          }
        }
        default -> {}
      }
    }
    return document.children.get(0);
  }

  private XmlElement begin(XMLStreamReader xml, XmlElement parent) throws UnreadableException {
    XmlElement element = new XmlElement(local(xml.getLocalName()), parent);
    for (int i = 0; i < xml.getAttributeCount(); i++) {
      element.attributes.put(local(xml.getAttributeLocalName(i)), xml.getAttributeValue(i));
    }
    element.start = nextTag();
    element.contentStart = at;
    if (element.name.equals("S") && parent.name.equals("SegmentTimeline")) {
      require(++entries <= MAX_ENTRIES, MAX_ENTRIES, "timeline entries");
      timeline
          .add(MpdValues.number(element, "t", NO_TIME))
          .add(MpdValues.number(element, "d", 0))
          .add(element.attribute("r").startsWith("-") ? -1 : MpdValues.number(element, "r", 0));
    } else {
      require(++elements <= MAX_ELEMENTS, MAX_ELEMENTS, "elements");
      parent.children.add(element);
    }
    return element;
  }

  private void end(XmlElement element) {
    boolean empty = text.startsWith("/>", element.contentStart - 2);
    element.contentEnd = empty ? element.contentStart : nextTag();
    element.end = at;
    if (element.name.equals("SegmentTimeline")) {
      element.entries = timeline.build().toArray();
      timeline = LongStream.builder();
    }
  }

  private static void require(boolean within, int limit, String what) throws UnreadableException {
    if (!within) {
      throw new UnreadableException(String.format(Locale.ROOT, "it has over %,d %s", limit, what));
    }
  }

  private static String local(String name) {
    return name.substring(name.indexOf(':') + 1);
  }

  /** Moves past the next start tag or end tag, and gives where that begins. */
  private int nextTag() {
    int start = firstTag(text, at);
    char quote = 0;
    for (at = start; quote != 0 || text.charAt(at) != '>'; at++) {
      char next = text.charAt(at);
      if (next == quote) {
        quote = 0;
      } else if (quote == 0 && (next == '"' || next == '\'')) {
        quote = next;
      }
    }
    at++;
    return start;
  }

  /** Past comments, instructions and character data; -1 if the text ends before. */
  static int firstTag(String text, int from) {
    int start = text.indexOf('<', from);
    while (start >= 0) {
      String opener =
          text.startsWith("<!--", start)
              ? "<!--"
              : text.startsWith("<![", start)
                  ? "<!["
                  : text.startsWith("<?", start) ? "<?" : text.startsWith("<!", start) ? "<!" : "";
      String closer =
          switch (opener) {
            case "<!--" -> "-->";
            case "<![" -> "]]>";
            case "<?" -> "?>";
            default -> ">";
          };
      if (opener.isEmpty()) {
        return start;
      }
      int end = text.indexOf(closer, start + opener.length());
      start = end < 0 ? -1 : text.indexOf('<', end);
    }
    return -1;
  }
}
