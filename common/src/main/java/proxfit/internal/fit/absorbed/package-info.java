/**
 * A fit with absorbed effects or instruments: those are taken out of the rows, and the slopes are
 * fitted to what is left.
 */
@NullMarked
package proxfit.internal.fit.absorbed;

import org.jspecify.annotations.NullMarked;
