/**
 * Losses as functions of a row's linear scores. A new loss is one class and one line in {@link
 * Losses}.
 */
@NullMarked
package proxfit.internal.objective.loss;

import org.jspecify.annotations.NullMarked;
