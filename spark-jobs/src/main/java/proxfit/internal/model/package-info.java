/** What a saved model holds, and how it is written and read. */
@NullMarked
package proxfit.internal.model;

import org.jspecify.annotations.NullMarked;
