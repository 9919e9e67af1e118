/** What a saved model holds, and how it is written and read. */
@NullMarked
package proxfit.internal.scoring;

import org.jspecify.annotations.NullMarked;
