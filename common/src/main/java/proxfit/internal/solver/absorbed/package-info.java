/** Effects of very many levels, which are taken out of the rows and never become columns. */
@NullMarked
package proxfit.internal.solver.absorbed;

import org.jspecify.annotations.NullMarked;
