"""Which fish a species' name stands for, so that a name on the wrong preset is noticed."""

import re
import unicodedata

# The more particular come first: "coho salmon" is a coho, and "steelhead trout" a steelhead.
_NAMES = {
    "eel": "eel eels elver elvers anguilla anguille anguila enguia al aal blankal blankaal ankerias"
    " paling wegorz angerjas",
    "coho": "coho kisutch silverlax solvlaks silberlachs hopealohi",
    "chinook": "chinook tshawytscha quinnat king kungslax kongelaks konigslachs kuningaslohi",
    "steelhead": "steelhead mykiss rainbow regnbage regnbue regnbueorret regnbueaure kirjolohi"
    " regenbogenforelle",
    "another fish": "sockeye kokanee chum pink pukkellaks puckellax char charr roding roye omble"
    " grayling harr ombre asche harjus lamprey nejonoga nioye lamproie neunauge shad alose alewife"
    " sturgeon whitefish sik pike gadda gjedde perch abborre cutthroat brook bull",
    "trout": "trout seatrout sewin trutta oring havsoring insjooring orret sjoorret aure sjoaure"
    " orred havorred truite forelle meerforelle bachforelle seeforelle taimen meritaimen trucha reo"
    " truta trota forel zeeforel troc urridi meriforell",
    "salmon": "salmon salar grilse lax laks saumon lachs lohi salmao salmone zalm losos lohe",
}
_PLACE = re.compile(r"[a-z]+ (river|brook|creek|lake)\b")  # such as the salmon of Eel River
_KIN = {"sea_trout": "trout"}


def other_fish(name: str, fish: str) -> str | None:
    """The fish that `name` stands for, if that is known and is not the preset's `fish`.

    >>> other_fish("Ål", "trout"), other_fish("Coho salmon", "salmon")
    ('eel', 'coho')
    >>> other_fish("Havsöring", "sea_trout"), other_fish("Spring run", "chinook")
    (None, None)
    """
    letters = name.casefold().translate(str.maketrans({"ø": "o", "ł": "l", "ð": "d"}))
    plain = unicodedata.normalize("NFKD", letters).encode("ascii", "ignore").decode()
    words = set(re.findall("[a-z]+", _PLACE.sub("", plain)))
    named = [kind for kind, spellings in _NAMES.items() if words & set(spellings.split())]
    own = _KIN.get(fish, fish)
    is_pacific_salmon = own in ("coho", "chinook") and words == {"salmon"}
    return None if not named or named[0] == own or is_pacific_salmon else named[0]
