namespace HydroDsl.Runtime.Modeling;

/// <summary>What generated code implements: the variables, rows and costs of any one stage. Every study is built from it.</summary>
public interface IModel
{
    void Formulate(Stage stage);
}
