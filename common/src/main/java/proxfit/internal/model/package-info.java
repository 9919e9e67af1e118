/**
 * What a fit leaves: one model with a key for each group, its files, and the scoring of a row. It
 * needs no Spark.
 */
@NullMarked
package proxfit.internal.model;

import org.jspecify.annotations.NullMarked;
