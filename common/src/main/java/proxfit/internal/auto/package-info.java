/**
 * The default method: a stochastic proximal phase, gradient-corrected minibatch steps, and the
 * searches over non-convex sets.
 */
@NullMarked
package proxfit.internal.auto;

import org.jspecify.annotations.NullMarked;
