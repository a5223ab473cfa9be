<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.boardwire</groupId>
    <artifactId>boardwire-parent</artifactId>
    <version>0.1.0-SNAPSHOT</version>
    <relativePath>../pom.xml</relativePath>
  </parent>

  <artifactId>boardwire-proto</artifactId>
  <description>The contract: the .proto files of boardwire.v1, and the Java generated from them.</description>

  <properties>
    <module.name>dev.boardwire.proto</module.name>
    <contract.javadoc.skip>false</contract.javadoc.skip>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.grpc</groupId>
      <artifactId>grpc-protobuf</artifactId>
    </dependency>
    <dependency>
      <groupId>io.grpc</groupId>
      <artifactId>grpc-stub</artifactId>
    </dependency>
    <dependency>
      <groupId>com.google.protobuf</groupId>
      <artifactId>protobuf-java</artifactId>
    </dependency>
    <!-- For the classes of the field constraints alone. The engine that evaluates them stays on the server. -->
    <dependency>
      <groupId>build.buf</groupId>
      <artifactId>protovalidate</artifactId>
      <version>${protovalidate.version}</version>
      <exclusions>
        <exclusion>
          <groupId>*</groupId>
          <artifactId>*</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
  </dependencies>

  <build>
    <!-- The .proto files ship in the jar, for those who generate clients of their own. -->
    <resources>
      <resource>
        <directory>src/main/proto</directory>
      </resource>
    </resources>
    <plugins>
      <!-- What the contract imports, for buf and for the distribution. -->
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <executions>
          <execution>
            <id>unpack-imports</id>
            <phase>initialize</phase>
            <goals>
              <goal>unpack</goal>
            </goals>
            <configuration>
              <artifactItems>
                <artifactItem>
                  <groupId>build.buf</groupId>
                  <artifactId>protovalidate</artifactId>
                  <version>${protovalidate.version}</version>
                  <includes>buf/validate/*.proto</includes>
                  <outputDirectory>${project.build.directory}/imports</outputDirectory>
                </artifactItem>
              </artifactItems>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>flatten-maven-plugin</artifactId>
      </plugin>
      <plugin>
        <artifactId>maven-source-plugin</artifactId>
      </plugin>
      <plugin>
        <artifactId>maven-javadoc-plugin</artifactId>
        <configuration>
          <skip>${contract.javadoc.skip}</skip>
          <!-- The comments are the contract's, and are not written as HTML. -->
          <doclint>none</doclint>
          <noindex>true</noindex>
          <notree>true</notree>
        </configuration>
      </plugin>
      <plugin>
        <groupId>io.github.ascopes</groupId>
        <artifactId>protobuf-maven-plugin</artifactId>
        <configuration>
          <!-- With comments, which become the Javadoc of the SDK. -->
          <outputDescriptorFile>${project.build.directory}/boardwire.dsc</outputDescriptorFile>
          <outputDescriptorIncludeImports>true</outputDescriptorIncludeImports>
          <outputDescriptorIncludeSourceInfo>true</outputDescriptorIncludeSourceInfo>
        </configuration>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <profile>
      <id>lint</id>
      <activation>
        <property>
          <name>!quick</name>
        </property>
      </activation>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-dependency-plugin</artifactId>
            <executions>
              <execution>
                <id>fetch-buf</id>
                <phase>initialize</phase>
                <goals>
                  <goal>copy</goal>
                </goals>
                <configuration>
                  <artifactItems>
                    <artifactItem>
                      <groupId>build.buf</groupId>
                      <artifactId>buf</artifactId>
                      <version>1.61.0</version>
                      <type>exe</type>
                      <classifier>${buf.platform}</classifier>
                      <destFileName>buf</destFileName>
                      <outputDirectory>${project.build.directory}</outputDirectory>
                    </artifactItem>
                  </artifactItems>
                </configuration>
              </execution>
            </executions>
          </plugin>
          <plugin>
            <artifactId>maven-antrun-plugin</artifactId>
            <executions>
              <execution>
                <id>buf</id>
                <phase>initialize</phase>
                <goals>
                  <goal>run</goal>
                </goals>
                <configuration>
                  <target>
                    <chmod file="${project.build.directory}/buf" perm="+x"/>
                    <exec executable="${project.build.directory}/buf" dir="${project.basedir}/.." failonerror="true">
                      <arg line="lint"/>
                    </exec>
                    <exec executable="${project.build.directory}/buf" dir="${project.basedir}/.." failonerror="true">
                      <arg line="format --diff --exit-code --exclude-path proto/target"/>
                    </exec>
                  </target>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
