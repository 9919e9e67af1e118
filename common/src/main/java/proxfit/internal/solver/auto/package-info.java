/** The default method's choice among its solvers. */
@NullMarked
package proxfit.internal.solver.auto;

import org.jspecify.annotations.NullMarked;
