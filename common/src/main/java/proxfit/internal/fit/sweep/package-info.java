/** The papers' synthetic designs, and runs of named methods over grids of step sizes. */
@NullMarked
package proxfit.internal.fit.sweep;

import org.jspecify.annotations.NullMarked;
