package proxfit.internal.math.block;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import proxfit.internal.math.kernel.Star;

/**
 * The two categories of a table that have the most terms. Their levels, with each one's reference
 * first, are numbered as the vertices of one graph.
 */
public record LevelPair(int oneStart, int oneWidth, int otherStart, int otherWidth)
    implements Serializable {
  /** Empty unless the block stores two categories as such. */
  public static Optional<LevelPair> of(Block block) {
    List<LevelColumn> widest = widest(block);
    return widest.size() < 2
        ? Optional.empty()
        : Optional.of(
            new LevelPair(
                widest.get(0).start,
                widest.get(0).width,
                widest.get(1).start,
                widest.get(1).width));
  }

  private static List<LevelColumn> widest(Block block) {
    Stream<StoredColumn> stored =
        block instanceof ColumnBlock own ? Arrays.stream(own.stored) : Stream.empty();
    return stored
        .filter(LevelColumn.class::isInstance)
        .map(LevelColumn.class::cast)
        .sorted(Comparator.comparingInt(column -> -column.width))
        .limit(2)
        .toList();
  }

  public int vertices() {
    return oneWidth + otherWidth + 2;
  }

  /** The vertex of the reference level that this one is compared with. */
  public int reference(int vertex) {
    return vertex <= oneWidth ? 0 : oneWidth + 1;
  }

  /** For a vertex that is no reference. */
  public int term(int vertex) {
    return (vertex <= oneWidth ? oneStart : otherStart) + vertex - reference(vertex) - 1;
  }

  /** Gives the edge of each of so many rows, of a block that has this pair. */
  public void addEdges(Block block, int count, int[] rows, double[] weights, Star.Edges edges) {
    List<LevelColumn> own = widest(block);
    for (int k = 0; k < count; k++) {
      edges.add(own.get(0).code(rows[k]), oneWidth + 1 + own.get(1).code(rows[k]), weights[k]);
    }
  }
}
