/** Arithmetic on primitive arrays, with a scalar and a SIMD back end, and small numerical tools. */
@NullMarked
package proxfit.internal.math.kernel;

import org.jspecify.annotations.NullMarked;
