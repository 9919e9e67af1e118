/**
 * The papers' experiments. Each writes its figure and prints its claims beside what it measured.
 */
@NullMarked
package proxfit.benchmarks.papers;

import org.jspecify.annotations.NullMarked;
