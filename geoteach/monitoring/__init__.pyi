from .epochs import compare as compare
from .planning import error_ellipsoid as error_ellipsoid
from .planning import redundancy_classes as redundancy_classes
from .power import round_power as round_power
from .rounds import repeat_rejected as repeat_rejected
from .rounds import round_tests as round_tests
