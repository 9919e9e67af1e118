/** Public API: fitting an RDD. */
@NullMarked
package proxfit.rdd;

import org.jspecify.annotations.NullMarked;
