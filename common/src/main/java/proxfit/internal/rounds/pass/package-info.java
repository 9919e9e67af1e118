/** An objective on some rows, and the passes that measure its value, gradient and curvature. */
@NullMarked
package proxfit.internal.rounds.pass;

import org.jspecify.annotations.NullMarked;
