import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.stream.Stream;
import org.apache.xbean.asm9.ClassReader;
import org.apache.xbean.asm9.ClassVisitor;
import org.apache.xbean.asm9.FieldVisitor;
import org.apache.xbean.asm9.MethodVisitor;
import org.apache.xbean.asm9.Opcodes;

/**
 * Checks that one jar is sound for the Spark on the class path: every field and method that it
 * refers to exists, with its owner of the same kind, and no class leaves a method unimplemented.
 */
public final class Linkage {
  private static final int FIELD = 9;
  private static final int INTERFACE_METHOD = 11;
  private static final Map<Class<?>, Set<String>> DECLARED = new HashMap<>();

  private Linkage() {}

  public static void main(String[] arguments) throws IOException {
    Set<String> faults = new TreeSet<>();
    int references = 0;
    try (JarFile jar = new JarFile(arguments[0])) {
      for (JarEntry entry : Collections.list(jar.entries())) {
        if (entry.getName().endsWith(".class") && !entry.getName().contains("/shaded/")) {
          references += check(new ClassReader(jar.getInputStream(entry)), faults);
        }
      }
    }
    System.out.println(references + " references");
    faults.forEach(System.out::println);
    System.exit(faults.isEmpty() ? 0 : 1);
  }

  private static int check(ClassReader reader, Set<String> faults) {
    char[] buffer = new char[reader.getMaxStringLength()];
    int references = 0;
    for (int item = 1; item < reader.getItemCount(); item++) {
      int at = reader.getItem(item);
      int tag = at == 0 ? 0 : reader.readByte(at - 1);
      if (tag >= FIELD && tag <= INTERFACE_METHOD) {
        int member = reader.getItem(reader.readUnsignedShort(at + 2));
        String owner = reader.readClass(at, buffer);
        String wanted = reader.readUTF8(member, buffer) + reader.readUTF8(member + 2, buffer);
        references++;
        try {
          Class<?> type = load(owner);
          if (!type.isArray()
              && (members(type).noneMatch(wanted::equals)
                  || (tag != FIELD && type.isInterface() != (tag == INTERFACE_METHOD)))) {
            faults.add(reader.getClassName() + " needs " + owner + "." + wanted);
          }
        } catch (ClassNotFoundException | LinkageError e) {
          faults.add(reader.getClassName() + " needs " + e);
        }
      }
    }
    try {
      Class<?> own = load(reader.getClassName());
      Arrays.stream(own.getMethods())
          .filter(
              method ->
                  Modifier.isAbstract(method.getModifiers())
                      && !Modifier.isAbstract(own.getModifiers()))
          .forEach(method -> faults.add(own + " lacks " + method));
    } catch (ClassNotFoundException | LinkageError e) {
      faults.add(reader.getClassName() + " does not load: " + e);
    }
    return references;
  }

  private static Class<?> load(String name) throws ClassNotFoundException {
    return Class.forName(name.replace('/', '.'), false, ClassLoader.getSystemClassLoader());
  }

  /**
   * Each name with its descriptor, inherited ones included. Reflection would load the types of all
   * members, and Spark lacks some of its own.
   */
  private static Stream<String> members(Class<?> type) {
    Stream<Class<?>> parents =
        Stream.concat(
            Stream.of(type.isInterface() ? Object.class : type.getSuperclass()),
            Arrays.stream(type.getInterfaces()));
    return Stream.concat(
        DECLARED.computeIfAbsent(type, Linkage::declared).stream(),
        parents.filter(Objects::nonNull).flatMap(Linkage::members));
  }

  private static Set<String> declared(Class<?> type) {
    Set<String> found = new TreeSet<>();
    ClassVisitor lister =
        new ClassVisitor(Opcodes.ASM9) {
          @Override
          public FieldVisitor visitField(
              int access, String name, String descriptor, String signature, Object value) {
            found.add(name + descriptor);
            return null;
          }

          @Override
          public MethodVisitor visitMethod(
              int access, String name, String descriptor, String signature, String[] thrown) {
            found.add(name + descriptor);
            return null;
          }
        };
    try {
      new ClassReader(type.getName()).accept(lister, ClassReader.SKIP_CODE);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return found;
  }
}
