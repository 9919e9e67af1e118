package proxfit.internal.terms;

import java.util.Optional;
import proxfit.internal.columns.Cells;
import proxfit.internal.columns.Census;
import proxfit.internal.columns.ColumnsInUse;
import proxfit.internal.columns.Profile;

/** Says which columns to scan, and decides from the scan how they are encoded. */
public interface Preparing {
  ColumnsInUse columns();

  Census census();

  /** The column whose groups each stay on one side of any split. */
  default Optional<Cells> splitGroups() {
    return Optional.empty();
  }

  Prepared prepare(Profile profile);
}
