/** Reads the columns that a fit or a prediction uses from Spark, once, and caches them. */
@NullMarked
package proxfit.internal.table;

import org.jspecify.annotations.NullMarked;
