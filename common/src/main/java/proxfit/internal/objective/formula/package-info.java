/** Formulas in R's notation: their syntax, their arithmetic, and the terms that they stand for. */
@NullMarked
package proxfit.internal.objective.formula;

import org.jspecify.annotations.NullMarked;
