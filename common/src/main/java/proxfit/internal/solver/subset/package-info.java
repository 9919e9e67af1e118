/** The searches for the best support of a sparse model, and for the best bands of an effect. */
@NullMarked
package proxfit.internal.solver.subset;

import org.jspecify.annotations.NullMarked;
