namespace HydroDsl.Runtime.Modeling;

/// <summary>What generated code implements: the variables, rows and costs of any one stage. Every study is built from it.</summary>
public interface IModel
{
    void Formulate(Stage stage);
}

/// <summary>A place in a case. <paramref name="File"/> indexes the data file's list of sources; the main file is 0.</summary>
public readonly record struct Source(int Line, int Column, int File = 0);
