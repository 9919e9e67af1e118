/** The search for the best support of a sparse model. */
@NullMarked
package proxfit.internal.solver.subset;

import org.jspecify.annotations.NullMarked;
