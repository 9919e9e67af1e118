/** Terms that repeat each other, exactly or nearly, and other terms that do not. */
@NullMarked
package proxfit.internal.fit.collinearity;

import org.jspecify.annotations.NullMarked;
