/**
 * Estimates what comes before the coefficients: the strengths of splines and random effects, and
 * the negative binomial's θ.
 */
@NullMarked
package proxfit.internal.fit.tuning;

import org.jspecify.annotations.NullMarked;
