package proxfit.internal.math.kernel;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** Shorthands for making one unmodifiable list from others, as {@link Vec} has for arrays. */
public final class Lists {
  private Lists() {}

  public static <T> List<T> generate(int length, IntFunction<? extends T> element) {
    return IntStream.range(0, length).<T>mapToObj(element).toList();
  }

  public static <S, T> List<T> map(Collection<S> items, Function<? super S, ? extends T> change) {
    return items.stream().<T>map(change).toList();
  }

  public static <T> List<T> where(Collection<T> items, Predicate<? super T> test) {
    return items.stream().filter(test).toList();
  }

  public static <T> Optional<T> first(Collection<T> items, Predicate<? super T> test) {
    return items.stream().filter(test).findFirst();
  }

  @SafeVarargs
  public static <T> List<T> concat(Collection<? extends T>... parts) {
    List<T> all = new ArrayList<>();
    for (Collection<? extends T> part : parts) {
      all.addAll(part);
    }
    return all.stream().toList();
  }

  /** Lazily, which the iterator of a stream's flatMap is not. */
  public static <S, T> Iterator<T> flatten(Iterator<S> sources, Function<S, Iterator<T>> items) {
    return new Iterator<>() {
      private Iterator<T> current = Collections.emptyIterator();

      @Override
      public boolean hasNext() {
        while (!current.hasNext() && sources.hasNext()) {
          current = items.apply(sources.next());
        }
        return current.hasNext();
      }

      @Override
      public T next() {
        if (!hasNext()) {
          throw new NoSuchElementException();
        }
        return current.next();
      }
    };
  }
}
