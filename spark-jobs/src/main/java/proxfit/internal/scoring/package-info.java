/** A model on Spark: its files on any file system, and the scoring of batches. */
@NullMarked
package proxfit.internal.scoring;

import org.jspecify.annotations.NullMarked;
