package proxfit.internal.cli;

import proxfit.internal.io.TableWriter;
import proxfit.internal.scoring.Findings;

/** A table with a model's output appended to each row, which is null for a row that gets none. */
interface Predictions {
  TableWriter.Source source();

  /** Of the rows that were written. */
  Findings findings();
}
