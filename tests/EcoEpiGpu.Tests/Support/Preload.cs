namespace EcoEpiGpu.Tests.Support;

/// <summary>Replaces functions of the C library in a child process. Unlike a mount or a namespace, that needs no privilege.</summary>
internal static class Preload
{
    public static void Require()
    {
        Prerequisite.Require(OperatingSystem.IsLinux(), "Linux");
        SystemPackage.Program("gcc", "gcc");
    }

    /// <summary>Compiles the C, and returns the value for <c>LD_PRELOAD</c>.</summary>
    public static string Build(Scratch scratch, string source)
    {
        Child.Succeeds(scratch.Folder, "gcc", "-shared", "-fPIC", "-o", "preload.so", scratch.Write("preload.c", source), "-ldl");
        return scratch["preload.so"];
    }
}
