# Whether anybody is in one zone.

# A good view shows nobody and no breath, and everybody was seen to go
string EMPTY=empty
# Somebody is there who gives no sign of life at the moment
string OCCUPIED=occupied
# Everybody there breathes, or moves by themselves
string ALIVE=alive
# It is not known whether anybody is there. Never take this for empty
string UNKNOWN=unknown

string name  # Empty for the whole picture, when there are no zones
string occupancy  # One of the names above
uint32[] subject_ids  # Subject.id of everybody in it
builtin_interfaces/Time since  # When the occupancy last changed
