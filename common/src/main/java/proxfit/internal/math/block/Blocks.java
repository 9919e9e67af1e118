package proxfit.internal.math.block;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.internal.math.kernel.Buckets;
import proxfit.internal.math.kernel.KeyTable;
import proxfit.internal.math.kernel.Lists;

/** Blocks made from other blocks. */
public final class Blocks {
  /** A few columns of so many rows stay in the second-level cache. */
  private static final int GROUPED_ROWS = 1 << 13;

  private Blocks() {}

  public static List<Block> listOf(Iterator<Block> blocks) {
    List<Block> list = new ArrayList<>();
    blocks.forEachRemaining(list::add);
    return list;
  }

  /** Keeps the given columns, which are increasing. */
  public static Block selectColumns(Block block, int[] columns) {
    if (block instanceof ColumnBlock stored) {
      return stored.restrict(columns);
    }
    RowView row = new RowView();
    if (block.isDense()) {
      double[] values = new double[block.rows() * columns.length];
      for (int i = 0; i < block.rows(); i++) {
        block.row(i, row);
        for (int j = 0; j < columns.length; j++) {
          values[i * columns.length + j] = row.value(columns[j]);
        }
      }
      return new DenseBlock(columns.length, values, block.targets());
    }
    BitSet wanted = new BitSet();
    Arrays.stream(columns).forEach(wanted::set);
    int[] starts = new int[block.rows() + 1];
    int[] indices = new int[block.entries()];
    double[] values = new double[block.entries()];
    int entries = 0;
    for (int i = 0; i < block.rows(); i++) {
      block.row(i, row);
      for (int e = 0; e < row.length(); e++) {
        if (wanted.get(row.index(e))) {
          indices[entries] = Arrays.binarySearch(columns, row.index(e));
          values[entries++] = row.value(e);
        }
      }
      starts[i + 1] = entries;
    }
    return new SparseBlock(columns.length, starts, indices, values, block.targets());
  }

  /** Subtracts shifts from the given columns, which are increasing. */
  public static Block shiftColumns(Block block, int[] columns, double[] shifts) {
    Optional<Block> inPlace =
        block instanceof ColumnBlock stored ? stored.shifted(columns, shifts) : Optional.empty();
    return inPlace.orElseGet(
        () -> rewriteColumns(block, columns, (row, which, stored) -> stored - shifts[which]));
  }

  /**
   * The columns before the first of a category's, and then its so many terms.
   *
   * @param codes as a {@link LevelColumn} has them
   */
  public static Block withLevels(Block block, int first, int width, int[] codes) {
    if (width == 0) {
      return block;
    }
    if (block instanceof ColumnBlock columns) {
      Stream<StoredColumn> kept = Arrays.stream(columns.stored).filter(own -> own.start < first);
      return new ColumnBlock(
          first + width,
          Stream.concat(kept, Stream.of(new LevelColumn(first, width, codes))).toList(),
          block.targets());
    }
    BlockBuilder builder = new BlockBuilder(first + width, block.rows());
    RowView row = new RowView();
    RowView longer = new RowView();
    for (int i = 0; i < block.rows(); i++) {
      int[] indices = longer.ownIndices(block.row(i, row).length() + 1);
      double[] values = longer.ownValues(row.length() + 1);
      int length = 0;
      for (; length < row.length() && row.index(length) < first; length++) {
        indices[length] = row.index(length);
        values[length] = row.value(length);
      }
      indices[length] = first + codes[i] - 1;
      values[length] = 1;
      builder.add(longer.sparse(indices, 0, values, 0, length + Integer.signum(codes[i])), 0, 1, 0);
    }
    return builder.build().with(block.targets());
  }

  /** The new value of a cell. */
  public interface CellRewrite {
    /** Of the column at this place among the rewritten ones. */
    double apply(RowView row, int which, double stored);
  }

  /** Rewrites the given columns, which are increasing. A sparse row gains at most those. */
  public static Block rewriteColumns(Block block, int[] columns, CellRewrite rewrite) {
    BlockBuilder builder = new BlockBuilder(block.columns(), block.rows());
    RowView row = new RowView();
    int[] indices = {};
    double[] values = {};
    for (int i = 0; i < block.rows(); i++) {
      block.row(i, row);
      if (indices.length < row.length() + columns.length) {
        indices = new int[row.length() + columns.length];
        values = new double[indices.length];
      }
      int length = 0;
      for (int e = 0, s = 0; e < row.length() || s < columns.length; length++) {
        int stored = e < row.length() ? row.index(e) : Integer.MAX_VALUE;
        int rewritten = s < columns.length ? columns[s] : Integer.MAX_VALUE;
        indices[length] = Math.min(stored, rewritten);
        double value = stored <= rewritten ? row.value(e++) : 0;
        values[length] = rewritten <= stored ? rewrite.apply(row, s++, value) : value;
      }
      builder.add(
          row.sparse(indices, 0, values, 0, length),
          block.label(i),
          block.weight(i),
          block.offset(i));
      builder.tagLike(block, i);
    }
    return builder.build();
  }

  /** The same rows, stored one after the other. */
  public static Block byRows(Block block) {
    BlockBuilder builder = new BlockBuilder(block.columns(), block.rows());
    IntStream.range(0, block.rows()).forEach(i -> builder.add(block, i));
    return builder.build().with(block.targets());
  }

  /** These rows, whose numbers increase, with no hold on the others. */
  public static Block copy(Block block, int[] rows) {
    Block view = block.view(rows);
    return view instanceof RowSubset ? byRows(view) : view;
  }

  /** These rows, whose numbers are sorted and may repeat, in a form that suits steps on them. */
  public static Block picked(Block block, int[] rows) {
    if (block instanceof ColumnBlock stored && stored.hasVectors()) {
      return stored.select(rows);
    }
    BlockBuilder builder = new BlockBuilder(block.columns(), rows.length);
    Arrays.stream(rows).forEach(row -> builder.add(block, row));
    return builder.build();
  }

  /** Joins small blocks into full ones, in order. */
  public static Iterator<Block> repack(Iterator<Block> pieces) {
    return new BlockPacker<Block>(pieces) {
      @Override
      protected void pack(Block piece) {
        for (int i = 0; i < piece.rows(); i++) {
          builder(piece.columns()).add(piece, i);
        }
      }
    };
  }

  /**
   * Sorts the rows of every sixteen blocks by their first stored column. A pass over a matrix's
   * entries then reads the factors of its rows in order, and not from all over memory.
   */
  public static Iterator<Block> byFirstColumn(Iterator<Block> blocks) {
    return map(
        blocks,
        first -> {
          List<Block> group = new ArrayList<>(List.of(first));
          while (group.size() < 16 && blocks.hasNext()) {
            group.add(blocks.next());
          }
          return sortedByFirstColumn(group);
        });
  }

  private static Block sortedByFirstColumn(List<Block> group) {
    BlockList rows = new BlockList(group.iterator());
    long[] keys = new long[(int) rows.rows()];
    RowView row = new RowView();
    int at = 0;
    for (Block block : group) {
      for (int i = 0; i < block.rows(); i++, at++) {
        keys[at] = (block.row(i, row).length() == 0 ? 0L : row.index(0)) << 32 | at;
      }
    }
    Arrays.sort(keys);
    Arrays.setAll(keys, i -> (int) keys[i]);
    return rows.select(keys);
  }

  /** Maps a stream lazily, so that only one result is alive at a time. */
  public static <A, B> Iterator<B> map(Iterator<A> source, Function<A, B> function) {
    return new Iterator<>() {
      @Override
      public boolean hasNext() {
        return source.hasNext();
      }

      @Override
      public B next() {
        return function.apply(source.next());
      }
    };
  }

  /** The rows in blocks of whole groups, in which a group's rows follow one another. */
  public static Iterator<Block> byGroup(Iterator<Block> pieces, Grouping grouping) {
    List<Block> all = listOf(pieces);
    if (all.isEmpty()) {
      return all.iterator();
    }
    Block.Targets targets = Block.Targets.joined(Lists.map(all, Block::targets));
    long[] keys = grouping.keys(targets.keys());
    KeyTable numbers = new KeyTable();
    int[] groupOfRow = new int[keys.length];
    for (int i = 0; i < keys.length; i++) {
      groupOfRow[i] = numbers.add(keys[i]);
    }
    Buckets groups = Buckets.of(groupOfRow, numbers.size());
    Block whole = joined(all, targets);
    int most = Math.min(GROUPED_ROWS, BlockBuilder.BLOCK_ENTRIES / (all.get(0).columns() + 1));
    List<Block> blocks = new ArrayList<>();
    for (int from = 0, to = 1; from < numbers.size(); to++) {
      if (to == numbers.size() || groups.starts()[to + 1] - groups.starts()[from] > most) {
        blocks.add(
            whole instanceof ColumnBlock columns
                ? columns.select(groups.members(from, to))
                : picked(whole, groups.members(from, to)));
        from = to;
      }
    }
    return blocks.iterator();
  }

  /** One block with the rows of all: by columns if they are dense. */
  public static Block joined(List<Block> blocks) {
    return joined(blocks, Block.Targets.joined(Lists.map(blocks, Block::targets)));
  }

  private static Block joined(List<Block> blocks, Block.Targets targets) {
    int width = blocks.get(0).columns();
    if (!blocks.stream().allMatch(Block::isDense)) {
      BlockBuilder builder = new BlockBuilder(width, targets.labels().length);
      blocks.forEach(block -> IntStream.range(0, block.rows()).forEach(i -> builder.add(block, i)));
      return builder.build().with(targets);
    }
    double[][] columns = new double[width][targets.labels().length];
    int first = 0;
    for (Block block : blocks) {
      block.addToColumns(columns, first);
      first += block.rows();
    }
    return ColumnBlock.of(columns, targets);
  }
}
