package proxfit.internal.io;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.io.ByteOrderMark;
import org.jspecify.annotations.Nullable;
import proxfit.UnusableDataException;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/**
 * The start of a text file, decoded, and cut after a whole line.
 *
 * @param guessed whether the encoding is only the usual Windows one
 */
public record TextSample(String text, Charset encoding, boolean guessed, boolean complete) {
  /** The most characters in a line. */
  static final int MAX_LINE = 1 << 26;

  private static final int BYTES = 1 << 20;
  private static final int LINES = 20;
  private static final Charset WINDOWS = Charset.forName("windows-1252");

  static TextSample read(InputStream in, @Nullable Charset given, String name) throws IOException {
    byte[] bytes = in.readNBytes(BYTES);
    boolean complete = bytes.length < BYTES;
    while (!complete && bytes.length <= MAX_LINE && lineBreaks(bytes) < LINES) {
      byte[] more = in.readNBytes(bytes.length);
      complete = more.length < bytes.length;
      bytes = org.apache.commons.lang3.ArrayUtils.addAll(bytes, more);
    }
    Charset marked = markedEncoding(bytes);
    Charset encoding =
        marked != null ? marked : given != null ? given : unmarkedEncoding(bytes, complete);
    CharBuffer chars = CharBuffer.allocate(bytes.length + 1);
    // Text that is UTF-8 but for a few bytes is damaged, and no code page would mend it.
    if (given == null
        && encoding.equals(WINDOWS)
        && new String(bytes, UTF_8).chars().map(c -> c == 0xfffd ? -1 : c > 127 ? 1 : 0).sum()
            >= 0) {
      throw undecodable(name, UTF_8);
    }
    if (encoding.newDecoder().decode(ByteBuffer.wrap(bytes), chars, complete).isError()) {
      throw undecodable(name, encoding);
    }
    String text = chars.flip().toString();
    if (text.indexOf('\0') >= 0) {
      throw new UnusableDataException(
          name
              + " is not a text file; proxfit reads CSV, TSV, JSON Lines, LIBSVM, Parquet and ORC,"
              + " so save a spreadsheet as CSV.");
    }
    int end =
        complete ? text.length() : Math.max(text.lastIndexOf('\n'), text.lastIndexOf('\r')) + 1;
    if ((end == 0 && !complete) || (text.length() > MAX_LINE && lineBreaks(bytes) == 0)) {
      throw tooLong(name);
    }
    String lines = text.substring(text.startsWith("\ufeff") ? 1 : 0, end);
    return new TextSample(lines, encoding, given == null && encoding.equals(WINDOWS), complete);
  }

  /** All of a small file's text. */
  public static String whole(InputStream in, String name) throws IOException {
    TextSample sample = read(in, null, name);
    if (!sample.complete) {
      throw new UnusableDataException(name + " is larger than 1 MiB, which is the limit.");
    }
    return sample.text.replace("\r\n", "\n").replace('\r', '\n');
  }

  static UnusableDataException undecodable(String name, Charset encoding) {
    return Faults.unusable(
        "%s is not valid %s; name its encoding with --encoding, such as windows-1252.",
        name, encoding);
  }

  static UnusableDataException tooLong(String name) {
    return Faults.unusable(
        "%s has a line of over %s, which is the limit.", name, Text.count(MAX_LINE, "character"));
  }

  private static long lineBreaks(byte[] bytes) {
    return IntStream.range(0, bytes.length)
        .filter(i -> bytes[i] == '\n' || bytes[i] == '\r')
        .count();
  }

  private static @Nullable Charset markedEncoding(byte[] bytes) {
    return Stream.of(
            ByteOrderMark.UTF_32LE,
            ByteOrderMark.UTF_32BE,
            ByteOrderMark.UTF_8,
            ByteOrderMark.UTF_16LE,
            ByteOrderMark.UTF_16BE)
        .filter(
            mark ->
                Arrays.equals(
                    mark.getBytes(), Arrays.copyOf(bytes, Math.min(bytes.length, mark.length()))))
        .findFirst()
        .map(mark -> Charset.forName(mark.getCharsetName()))
        .orElse(null);
  }

  private static Charset unmarkedEncoding(byte[] bytes, boolean complete) {
    // In UTF-16, every other byte of digits and separators is zero.
    int[] zeros = new int[2];
    for (int i = 0; i < bytes.length; i++) {
      zeros[i % 2] += bytes[i] == 0 ? 1 : 0;
    }
    if (Math.max(zeros[0], zeros[1]) > bytes.length / 5
        && Math.min(zeros[0], zeros[1]) <= bytes.length / 50) {
      return zeros[0] > zeros[1] ? StandardCharsets.UTF_16BE : StandardCharsets.UTF_16LE;
    }
    CharBuffer decoded = CharBuffer.allocate(bytes.length + 1);
    return !UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes), decoded, complete).isError()
        ? UTF_8
        : zeros[0] + zeros[1] > 0 ? StandardCharsets.ISO_8859_1 : WINDOWS;
  }

  /** Whether a line break is always the single byte that it is in ASCII. */
  boolean isSplittable() {
    return !encoding.name().matches("UTF-(16|32).*")
        && encoding.canEncode()
        && Arrays.equals("\n".getBytes(encoding), new byte[] {'\n'});
  }

  List<String> notes() {
    return guessed
        ? List.of(
            "The file is not UTF-8, so it is read as windows-1252; --encoding names another code"
                + " page.")
        : List.of();
  }
}
