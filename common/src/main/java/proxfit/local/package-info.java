/** Public API: fitting in plain Java, with no Spark. */
@NullMarked
package proxfit.local;

import org.jspecify.annotations.NullMarked;
