package proxfit.internal.design.terms;

import java.util.List;
import java.util.Optional;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.Census;
import proxfit.internal.design.columns.ColumnsInUse;
import proxfit.internal.design.columns.Profile;

/** Says which columns to scan, and decides from the scan how they are encoded. */
public interface Preparing {
  ColumnsInUse columns();

  Census census();

  /** The column whose groups each stay on one side of any split. */
  default Optional<Cells> splitGroups() {
    return Optional.empty();
  }

  /** The column of times, if it is the latest rows that are held out. */
  default Optional<Cells> splitTime() {
    return Optional.empty();
  }

  /** The columns whose levels each get a model. */
  default List<String> keys() {
    return List.of();
  }

  Prepared prepare(Profile profile);
}
