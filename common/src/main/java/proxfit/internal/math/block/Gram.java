package proxfit.internal.math.block;

import java.util.Arrays;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;

/** Accumulates Σ weight a aᵀ over rows a. Dense rows are buffered for the matrix kernel. */
public final class Gram {
  private static final int TILE_ROWS = 128;

  private final int size;
  private final int width;
  final double[] sum;
  private double[] tile = {};
  private final double[] scaledRow;
  private final int[] places;
  private int buffered;

  public Gram(int size) {
    this.size = size;
    // The spare row and column take the products that belong to no term.
    width = (size / Kernels.GRAM_PANEL + 1) * Kernels.GRAM_PANEL;
    sum = new double[width * width];
    scaledRow = new double[width];
    places = new int[width];
  }

  /** The weight is not negative. */
  public void add(double weight, RowView row) {
    if (!row.isDense() && row.length() < size / 6) {
      for (int e = 0; e < row.length(); e++) {
        places[e] = columnPlace(row.index(e));
        scaledRow[e] = row.value(e);
        double scaled = weight * row.value(e);
        int first = rowPlace(row.index(e));
        for (int f = 0; f <= e; f++) {
          sum[first + places[f]] += scaled * scaledRow[f];
        }
      }
      return;
    }
    Arrays.fill(scaledRow, 0);
    row.addTo(Math.sqrt(weight), scaledRow, 0);
    for (int j = 0; j < width; j += Kernels.GRAM_PANEL) {
      System.arraycopy(
          scaledRow, j, tile(), Kernels.panelIndex(buffered, j, TILE_ROWS), Kernels.GRAM_PANEL);
    }
    if (++buffered == TILE_ROWS) {
      flush();
    }
  }

  /** Adds a block of numbers alone, as rows a = (row − center, 1), with no row gathered first. */
  void addNumbers(ColumnBlock block, int[] rows, double[] weights, double[] center) {
    flush();
    double[] roots = new double[TILE_ROWS];
    double[] panels = tile();
    for (int from = 0; from < rows.length; from += TILE_ROWS) {
      buffered = Math.min(TILE_ROWS, rows.length - from);
      for (int i = 0; i < buffered; i++) {
        roots[i] = Math.sqrt(weights[from + i]);
        panels[Kernels.panelIndex(i, center.length, TILE_ROWS)] = roots[i];
      }
      for (StoredColumn column : block.stored) {
        NumberColumn numbers = (NumberColumn) column;
        double middle = center[column.start];
        for (int i = 0, at = Kernels.panelIndex(0, column.start, TILE_ROWS);
            i < buffered;
            i++, at += Kernels.GRAM_PANEL) {
          panels[at] = roots[i] * (numbers.value(rows[from + i]) - middle);
        }
      }
      flush();
    }
  }

  /** An entry lies at the place of its row plus that of its column. */
  int rowPlace(int row) {
    return Kernels.panelIndex(row, 0, width);
  }

  int columnPlace(int column) {
    return Kernels.panelIndex(0, column, width);
  }

  /** Columns and sparse rows need none, and a small fit would feel its making. */
  private double[] tile() {
    tile = tile.length == 0 ? new double[TILE_ROWS * width] : tile;
    return tile;
  }

  private void flush() {
    if (buffered > 0) {
      Kernels.ACTIVE.gram(tile, buffered, TILE_ROWS, width, size, sum);
    }
    buffered = 0;
  }

  /** The matrix of Σ_j weights_j a_j b_j over all pairs of rows a, b. */
  public static double[][] ofRows(Block rows, double[] weights) {
    int count = rows.rows();
    RowView row = new RowView();
    if (rows.isDense()) {
      // That is the Gram matrix of the columns.
      Gram gram = new Gram(count);
      double[] roots = Vec.generate(weights.length, j -> Math.sqrt(weights[j]));
      for (int first = 0; first < rows.columns(); first += TILE_ROWS) {
        gram.buffered = Math.min(TILE_ROWS, rows.columns() - first);
        for (int i = 0; i < count; i++) {
          gram.fillColumn(i, rows.row(i, row), first, roots);
        }
        gram.flush();
      }
      return unpack(gram.packed(), count);
    }
    double[] packed = new double[count * (count + 1) / 2];
    double[] scattered = new double[weights.length];
    double[] products = new double[count];
    for (int i = 0; i < count; i++) {
      rows.row(i, row);
      for (int e = 0; e < row.length(); e++) {
        scattered[row.index(e)] = row.value(e) * weights[row.index(e)];
      }
      rows.multiply(0, i + 1, scattered, 1, products);
      System.arraycopy(products, 0, packed, i * (i + 1) / 2, i + 1);
      for (int e = 0; e < row.length(); e++) {
        scattered[row.index(e)] = 0;
      }
    }
    return unpack(packed, count);
  }

  private void fillColumn(int column, RowView row, int first, double[] scales) {
    int at = Kernels.panelIndex(0, column, TILE_ROWS);
    double[] tile = tile();
    for (int j = first, end = first + buffered; j < end; j++, at += Kernels.GRAM_PANEL) {
      tile[at] = row.value(j) * scales[j];
    }
  }

  /** The lower triangle, row after row. */
  public double[] packed() {
    flush();
    double[] packed = new double[size * (size + 1) / 2];
    for (int i = 0; i < size; i++) {
      for (int j = 0; j <= i; j += Kernels.GRAM_PANEL) {
        System.arraycopy(
            sum,
            Kernels.panelIndex(i, j, width),
            packed,
            i * (i + 1) / 2 + j,
            Math.min(Kernels.GRAM_PANEL, i + 1 - j));
      }
    }
    return packed;
  }

  /** The symmetric matrix of a packed lower triangle. */
  public static double[][] unpack(double[] packed, int size) {
    double[][] matrix = new double[size][size];
    for (int i = 0, at = 0; i < size; i++) {
      for (int j = 0; j <= i; j++, at++) {
        matrix[i][j] = packed[at];
        matrix[j][i] = packed[at];
      }
    }
    return matrix;
  }
}
