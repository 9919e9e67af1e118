/** The exact finish of a fit whose loss has kinks, on the rows near them. */
@NullMarked
package proxfit.internal.solver.kink;

import org.jspecify.annotations.NullMarked;
