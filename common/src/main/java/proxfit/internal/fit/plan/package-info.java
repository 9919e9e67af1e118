/** A fit's settings, checked and resolved into the typed parts that the solvers read. */
@NullMarked
package proxfit.internal.fit.plan;

import org.jspecify.annotations.NullMarked;
