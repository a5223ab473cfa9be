<assembly xmlns="http://maven.apache.org/ASSEMBLY/2.2.0">
  <id>archive</id>
  <formats>
    <format>tar.gz</format>
  </formats>
  <fileSets>
    <fileSet>
      <directory>target/boardwire</directory>
      <outputDirectory/>
      <!-- It fits only the Java and the folder that it was made with. -->
      <excludes>
        <exclude>lib/admin.jsa</exclude>
      </excludes>
    </fileSet>
  </fileSets>
</assembly>
