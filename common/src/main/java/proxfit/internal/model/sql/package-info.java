/** Writes a linear model as one SELECT that scores raw columns. */
@NullMarked
package proxfit.internal.model.sql;

import org.jspecify.annotations.NullMarked;
