package proxfit.internal.scoring;

import java.io.Serializable;
import java.util.List;
import java.util.stream.IntStream;
import proxfit.UnusableDataException;
import proxfit.internal.math.block.RowView;
import proxfit.internal.model.Scorer;

/**
 * A fitted matrix completion. This record is part of the saved format.
 *
 * @param scorer of an indicator of a row's id, followed by one of a column's
 */
public record Completion(List<String> rowIds, List<String> columnIds, Scorer scorer)
    implements Serializable {
  public Completion {
    if (scorer.features() != rowIds.size() + columnIds.size()) {
      throw new UnusableDataException("its ids and factors do not match");
    }
  }

  /** Either position may be −1, for an id that the fit never saw. */
  public double predict(int row, int column) {
    IntStream known = IntStream.of(row, column < 0 ? -1 : rowIds.size() + column);
    int[] indices = known.filter(index -> index >= 0).toArray();
    return scorer
        .scores(
            new RowView().sparse(indices, 0, new double[] {1, 1}, 0, indices.length),
            scorer.features(),
            0)[0];
  }
}
