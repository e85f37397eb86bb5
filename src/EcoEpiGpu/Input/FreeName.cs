namespace EcoEpiGpu.Input;

/// <summary>Keeps a name that the engine makes up apart from those that a user chose.</summary>
internal static class FreeName
{
    /// <summary>The name, with the ending added until it is no longer taken.</summary>
    public static string From(string name, Func<string, bool> isTaken, string ending = "_") =>
        isTaken(name) ? From(name + ending, isTaken, ending) : name;

    /// <summary>The same, and it is then taken too.</summary>
    public static string Claim(string name, HashSet<string> taken, string ending = "_") => From(name, next => !taken.Add(next), ending);
}
