/** What all solvers share: the problem, the rounds that they send, and the pass over the rows. */
@NullMarked
package proxfit.internal.solver;

import org.jspecify.annotations.NullMarked;
