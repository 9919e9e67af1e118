/** Paths of penalties or sizes, cross-validated in shared passes. */
@NullMarked
package proxfit.internal.fit.selection;

import org.jspecify.annotations.NullMarked;
