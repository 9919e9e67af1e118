package proxfit.internal.math.block;

import java.io.Serializable;
import java.util.Arrays;

/** A small whole number for each row, none negative, in as few bytes as the largest needs. */
public final class Codes implements Serializable {
  private static final long serialVersionUID = 1;

  public static final Codes NONE = new Codes(new int[0], 0, 0, 0);

  private static final int BYTE_CODES = 1 << Byte.SIZE;

  /** Neighbouring rows add to different tables, since one sum would wait for the other. */
  private static final int TABLES = 4;

  // Only one of these is filled.
  private final byte[] bytes;
  private final char[] chars;
  private final int[] ints;

  /** A copy of the first codes, each plus a shift. */
  public Codes(int[] codes, int rows, int shift, int largest) {
    bytes = new byte[largest < BYTE_CODES ? rows : 0];
    chars = new char[largest >= BYTE_CODES && largest <= Character.MAX_VALUE ? rows : 0];
    ints = new int[largest > Character.MAX_VALUE ? rows : 0];
    for (int i = 0; i < bytes.length; i++) {
      bytes[i] = (byte) (codes[i] + shift);
    }
    for (int i = 0; i < chars.length; i++) {
      chars[i] = (char) (codes[i] + shift);
    }
    Arrays.setAll(ints, i -> codes[i] + shift);
  }

  public int rows() {
    return bytes.length + chars.length + ints.length;
  }

  public long bytes() {
    return bytes.length + 2L * chars.length + 4L * ints.length;
  }

  public int at(int row) {
    return bytes.length > 0 ? bytes[row] & 0xff : chars.length > 0 ? chars[row] : ints[row];
  }

  /** Writes so many codes, each plus a shift, to the start of out, and returns that. */
  public int[] copy(int from, int rows, int shift, int[] out) {
    if (bytes.length > 0) {
      for (int i = 0; i < rows; i++) {
        out[i] = (bytes[from + i] & 0xff) + shift;
      }
    } else if (chars.length > 0) {
      for (int i = 0; i < rows; i++) {
        out[i] = chars[from + i] + shift;
      }
    } else {
      for (int i = 0; i < rows; i++) {
        out[i] = ints[from + i] + shift;
      }
    }
    return out;
  }

  /** out[i] += table[code of row i], for a table of the codes from 1 that starts at this index. */
  void addLookups(StoredColumn.Tile tile, double[] table, int at, int largest, double[] out) {
    double[] byCode = new double[largest + 1];
    System.arraycopy(table, at, byCode, 1, largest);
    if (bytes.length > 0) {
      addLookups(bytes, tile.from, tile.rows, byCode, out);
      return;
    }
    int[] codes = copy(tile.from, tile.rows, 0, tile.codes());
    for (int i = 0; i < tile.rows; i++) {
      out[i] += byCode[codes[i]];
    }
  }

  private static void addLookups(byte[] codes, int from, int rows, double[] byCode, double[] out) {
    for (int i = 0; i < rows; i++) {
      out[i] += byCode[codes[from + i] & 0xff];
    }
  }

  /** The sum of a tile's values for each code. */
  double[] sums(StoredColumn.Tile tile, double[] values, int largest) {
    double[] byCode = new double[largest + 1];
    int done = 0;
    if (bytes.length > 0 && tile.rows > TABLES * byCode.length) {
      done = tile.rows - tile.rows % TABLES;
      double[] apart = sumsApart(bytes, tile.from, done, values, largest);
      for (int code = 0, at = 0; code <= largest; code++, at += TABLES) {
        byCode[code] = (apart[at] + apart[at + 1]) + (apart[at + 2] + apart[at + 3]);
      }
    }
    int[] codes = done == tile.rows ? ints : copy(tile.from, tile.rows, 0, tile.codes());
    for (int i = done; i < tile.rows; i++) {
      byCode[codes[i]] += values[i];
    }
    return byCode;
  }

  private static double[] sumsApart(
      byte[] codes, int from, int rows, double[] values, int largest) {
    double[] sums = new double[TABLES * (largest + 1)];
    for (int i = 0; i < rows; i += TABLES) {
      sums[TABLES * (codes[from + i] & 0xff)] += values[i];
      sums[TABLES * (codes[from + i + 1] & 0xff) + 1] += values[i + 1];
      sums[TABLES * (codes[from + i + 2] & 0xff) + 2] += values[i + 2];
      sums[TABLES * (codes[from + i + 3] & 0xff) + 3] += values[i + 3];
    }
    return sums;
  }
}
