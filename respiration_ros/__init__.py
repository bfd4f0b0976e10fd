# A colcon install replaces this file with rosidl's empty one, so nothing else belongs here.
# In a checkout, this line lets the source folder find the generated `msg` package.
__path__ = __import__("pkgutil").extend_path(__path__, __name__)
