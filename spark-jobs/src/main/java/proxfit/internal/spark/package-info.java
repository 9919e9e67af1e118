/** Rounds on Spark, and the way from DataFrames to cached blocks. */
@NullMarked
package proxfit.internal.spark;

import org.jspecify.annotations.NullMarked;
