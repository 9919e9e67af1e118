/** Models of low rank and other scores that are not linear: their starts and descents. */
@NullMarked
package proxfit.internal.solver.factor;

import org.jspecify.annotations.NullMarked;
