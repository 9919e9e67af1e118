/**
 * From a table's columns to features and labels: the profile, the decisions that follow from it,
 * and the encoding that a saved model repeats.
 */
@NullMarked
package proxfit.internal.table;

import org.jspecify.annotations.NullMarked;
