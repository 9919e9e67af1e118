/** Proximal Newton steps on a curvature model. Nothing here touches rows. */
@NullMarked
package proxfit.internal.solver.newton;

import org.jspecify.annotations.NullMarked;
