/** Convex fits to a tolerance: descents, and when they measure curvature. */
@NullMarked
package proxfit.internal.solver.convex;

import org.jspecify.annotations.NullMarked;
