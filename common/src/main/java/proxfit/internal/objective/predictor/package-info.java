/**
 * How a point turns a row into scores: linearly, through a quadratic form, a network or a user's
 * function.
 */
@NullMarked
package proxfit.internal.objective.predictor;

import org.jspecify.annotations.NullMarked;
